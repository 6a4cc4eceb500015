from typing import Any

from django.db.backends.postgresql import base

from actuarial.postgresql import silence


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        silence.refuse_if_just_silent()
        with silence.noting_silence():
            connection = super().get_new_connection(conn_params)
        silence.watch(connection, conn_params)
        return connection
