"""Plants that users write: registering, finding and checking them."""
