"""What every layer uses: errors, checked numbers, spelling, text tables and safe writing."""
