"""Why there is no solution: finding a certificate, checking one, and putting one into words."""
