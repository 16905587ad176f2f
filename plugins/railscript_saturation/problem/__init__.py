"""What is asked, in whole numbers, and what a valid answer is."""
