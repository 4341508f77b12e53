"""Making and fine-tuning the line model."""
