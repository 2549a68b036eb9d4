"""Problems that are built step by step, from the user's functions; and the search over states."""
