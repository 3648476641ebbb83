"""Where columns come from: the pricers of the types, or a list; and what their duals let the search drop."""
