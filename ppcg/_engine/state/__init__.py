"""What labels carry beside their cost, their place on the axis and their memory. `kind.pyx` is the contract."""
