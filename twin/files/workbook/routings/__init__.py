"""The routing sheet: a row for each product or job, step and station."""
