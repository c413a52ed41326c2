"""What any memo must pass, whichever reader made it: bounds on its size, and arithmetic between its figures."""
