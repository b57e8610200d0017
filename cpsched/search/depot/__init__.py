"""The depot search."""
