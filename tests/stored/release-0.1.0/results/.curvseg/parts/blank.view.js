["3daeb80923ca4d29a07c25b65d362bcb", "634aa05fa89933a833654f986d55dda5", 0, 0, 0.0]
showView({"width":8,"height":8,"whole":"data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAgAAAAICAAAAADhZOFXAAAAHklEQVR4AS3BMQEAAAiAMCSI/WN6yDbLk0gkEolEcgraAC5btghjAAAAAElFTkSuQmCC","tiles":[],"objects":[]});
