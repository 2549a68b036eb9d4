"""Scale and faults on Ray, with the hosts that one machine simulates for them."""
