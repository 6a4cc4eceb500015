-- Makes the role that Cadangan connects as under Compose. The superuser runs this with psql at every start.
\getenv password POSTGRES_APP_PASSWORD
\getenv superuser_password PGPASSWORD

-- Nothing that the application has created may stand in for a built-in function.
SET search_path = pg_catalog;

SELECT 'CREATE ROLE cadangan_app' WHERE to_regrole('cadangan_app') IS NULL \gexec
ALTER ROLE cadangan_app LOGIN PASSWORD :'password';
GRANT USAGE, CREATE ON SCHEMA public TO cadangan_app;

-- Release 1.0 made its tables as the superuser, and only their owner can migrate them. REASSIGN OWNED refuses a
-- cluster's first user, so they move one by one. Their indexes and sequences follow.
SELECT format('ALTER TABLE public.%I OWNER TO cadangan_app', tablename)
FROM pg_tables
WHERE schemaname = 'public' AND tableowner = current_user \gexec

SELECT :'password' = :'superuser_password' AS is_shared \gset
\if :is_shared
    \warn 'Cadangan has the same password as the database superuser. Set POSTGRES_APP_PASSWORD in .env to another.'
\endif
