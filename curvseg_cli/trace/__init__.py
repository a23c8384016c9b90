"""From rings or from pixels to the one map that is edited and fitted."""
