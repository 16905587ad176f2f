"""Stock, routes and trains, and the holds that follow from them."""
