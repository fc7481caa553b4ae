"""From what a user writes to what the engine takes: text to trees, trees to formulas, and the integral."""
