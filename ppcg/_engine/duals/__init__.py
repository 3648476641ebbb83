"""What a master problem hands to a pricing call, checked and folded into costs and label state."""
