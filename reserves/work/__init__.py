"""What each kind of job does. `kinds` hands them to the machinery in `reserves.jobs`."""
