"""`tune` and `robust`: choosing on some years, and judging the choice on others."""
