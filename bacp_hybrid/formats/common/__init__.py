"""What the formats share: decoding, syntax, faults with their lines, and safe writing."""
