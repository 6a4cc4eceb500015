from typing import Any

from django.db.backends.postgresql import base

from actuarial.postgresql import silence

_IDLE_LIMIT = "idle_in_transaction_session_timeout"


class DatabaseWrapper(base.DatabaseWrapper):
    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        silence.refuse_if_just_silent()
        with silence.noting_silence():
            connection = super().get_new_connection(conn_params)
        silence.watch(connection, conn_params)
        return connection

    def init_connection_state(self) -> None:
        super().init_connection_state()
        # A worker whose machine dies inside a transaction must not keep its row locks. This is a statement, because
        # PgBouncer refuses a connection that sends start-up options. Options in DATABASE_URL still come first.
        if _IDLE_LIMIT not in self.settings_dict["OPTIONS"].get("options", ""):
            self.connection.execute(f"SET {_IDLE_LIMIT} = '60s'")
