"""The stages that turn the records of one variant into its model."""
