"""What the controller is told about the hours ahead."""
