"""What labels carry beside cost, axis and memory. `kind.pyx` is the contract."""
