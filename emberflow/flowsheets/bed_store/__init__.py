"""One packed bed alone, of a sensible medium or a cascade of salts."""
