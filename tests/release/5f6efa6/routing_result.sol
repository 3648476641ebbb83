Route #1: 3 4
Vehicle types: 1
Cost 26.5
