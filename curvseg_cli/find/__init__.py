"""From a picture to a model of its objects, and from the model to their coverage of each pixel."""
