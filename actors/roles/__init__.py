"""What each kind of actor does, as a plain class that knows no Ray."""
