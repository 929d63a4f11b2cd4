"""Why a job is late, and what holds the shop back."""
