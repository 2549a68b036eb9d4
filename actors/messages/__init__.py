"""What the roles tell each other, and the exchanges that several of them take part in."""
