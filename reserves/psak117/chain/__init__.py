"""The chain of closes: what each rests on, the job that closes it, and the services that change it."""
