"""The formats that an annotated batch is written in."""
