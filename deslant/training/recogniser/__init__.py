"""Makes the built-in recogniser from transcribed pages, and adapts it to a hand."""
