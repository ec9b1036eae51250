"""What a primitive may turn into."""
