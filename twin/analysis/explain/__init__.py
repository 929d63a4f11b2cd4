"""Why a job is late, and which station holds the shop back."""
