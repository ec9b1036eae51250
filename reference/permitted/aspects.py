"""The aspects of a record: whether and in what form it is there, and each group of its values."""

RECORD, POSITION, DEPTH, W, COLOR, TEXTURE = "record", "position", "depth", "w", "color", "texture"
