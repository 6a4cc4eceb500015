from argparse import Namespace

from django.core.management import execute_from_command_line
from django.db import connection

from actuarial.startup import patiently, prepare_database, reaching_the_database, start_django

_NEED_NO_DATABASE = {"help", "version", "check", "spectacular", "makemessages", "compilemessages", "diffsettings"}
_MIGRATE_THEMSELVES = {"migrate", "makemigrations", "showmigrations", "sqlmigrate", "restore"}


def run(options: Namespace) -> None:
    start_django()
    command = options.arguments[0] if options.arguments else "help"
    if command in _MIGRATE_THEMSELVES:
        with reaching_the_database():
            connection.ensure_connection()
    elif command not in _NEED_NO_DATABASE and not command.startswith("-"):
        prepare_database()
    with patiently():
        execute_from_command_line(["cadangan manage", *options.arguments])
