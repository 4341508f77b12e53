"""What a run keeps in its output folder: the tables, their geometry, and what exports must remember. `formats` offers
it."""
