"""What every plant stands on: its network of units and streams, inputs, start-up, accounts and economics."""
