"""`distill`: a pipeline that learns from what another one says of plain text."""
