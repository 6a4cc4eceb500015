from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from actuarial.web.api import StrictSerializer, validated
from actuarial.web.downloads import CONTENT_TYPES
from cadangan.psak117.journal import ACCOUNTS, ENTRY_LABELS, from_sen
from cadangan.psak117.journal.codes import LONGEST_CODE
from reserves.models import Opening
from reserves.psak117.journal import services
from reserves.psak117.journal.coded import CodedJournal, account_label
from reserves.psak117.journal.files import FORMATS, journal_file
from reserves.psak117.statements.report import CloseReport

_CODE = {"type": "string", "maxLength": LONGEST_CODE}
_CODES = {"type": "object", "properties": dict.fromkeys(ACCOUNTS, _CODE), "additionalProperties": False}


@extend_schema_field(_CODES, "CodesByAccount")
class CodesField(serializers.JSONField):
    pass


@extend_schema_field({"type": "object", "additionalProperties": _CODES}, "CodesByPortfolio")
class PortfolioCodesField(serializers.JSONField):
    pass


@extend_schema_field({"type": "string", "format": "decimal", "example": "1234567890123456.78"})
class SenField(serializers.Field):
    """An amount as text with two decimals, because a JSON number would lose the sen of a large one."""

    def to_representation(self, value: int) -> str:
        return str(from_sen(value))


class NewAccountCodesSerializer(StrictSerializer):
    default = CodesField(help_text="The codes of all portfolios.")
    portfolios = PortfolioCodesField(default=dict, help_text="The codes that a portfolio has in place of those.")
    seen = serializers.CharField(default=None, help_text="The `version` that was read. A newer one is not replaced.")


class AccountCodesSerializer(serializers.Serializer):
    default = CodesField()
    portfolios = PortfolioCodesField()
    accounts = serializers.DictField(child=serializers.CharField(), help_text="The name of each account, by its key.")
    known_portfolios = serializers.ListField(child=serializers.CharField(), help_text="Those that may have codes.")
    version = serializers.CharField()


class _PostedSerializer(serializers.Serializer):
    portfolio = serializers.CharField()
    account = serializers.CharField()
    code = serializers.CharField(allow_null=True, help_text="Null if the account is not mapped.")


class JournalLineSerializer(_PostedSerializer):
    number = serializers.IntegerField(help_text="Of the entry, which is one debit and one credit.")
    entry = serializers.CharField(help_text=f"One of: {', '.join(ENTRY_LABELS)}.")
    debit = SenField()
    credit = SenField()


class JournalBalanceSerializer(_PostedSerializer):
    opening = SenField(help_text="A credit balance is negative.")
    debits = SenField()
    credits = SenField()
    closing = SenField()


class UnmappedSerializer(serializers.Serializer):
    account = serializers.CharField()
    portfolios = serializers.ListField(child=serializers.CharField())


class JournalSerializer(serializers.Serializer):
    old_date = serializers.DateField()
    date = serializers.DateField()
    debits = SenField()
    credits = SenField()
    lines = JournalLineSerializer(many=True)
    balances = JournalBalanceSerializer(many=True)
    unmapped = UnmappedSerializer(many=True)
    notices = serializers.ListField(child=serializers.CharField(), help_text="About codes that differ from the signed.")


class JournalQuerySerializer(serializers.Serializer):
    format = serializers.ChoiceField(("json", *FORMATS), default="json")
    codes = serializers.ChoiceField(("signed", "today"), default="signed", help_text="Of a signed close.")
    part = serializers.ChoiceField(
        ("period", "opening"), default="period", help_text="The first close also has the entry that starts the books."
    )


_FILES = {(200, CONTENT_TYPES[name].partition(";")[0]): OpenApiTypes.BINARY for name in FORMATS}


class JournalActions(viewsets.GenericViewSet):
    @extend_schema(
        parameters=[JournalQuerySerializer], responses={(200, "application/json"): JournalSerializer} | _FILES
    )
    @action(detail=True)
    def journal(self, request: Request, pk: str) -> HttpResponseBase:
        """The period's debits and credits by portfolio. It answers 409 unless the close is up to date."""
        close, asked = self.get_object(), JournalQuerySerializer(data=request.query_params.dict())
        asked.is_valid(raise_exception=True)
        codes, part = asked.validated_data["codes"], asked.validated_data["part"]
        coded = CodedJournal(CloseReport(close), takes_todays_codes=codes == "today", is_opening=part == "opening")
        if (file_format := asked.validated_data["format"]) in FORMATS:
            return journal_file(coded, file_format, request.user.get_username())
        journal = coded.journal
        posted = {
            name: [one._asdict() | {"code": coded.code(one.portfolio, one.account) or None} for one in found]
            for name, found in (("lines", journal.lines), ("balances", journal.balances))
        }
        about = {"debits": journal.debits, "credits": journal.credits, "unmapped": coded.unmapped}
        return Response(JournalSerializer(journal._asdict() | posted | about | {"notices": coded.notices}).data)


class AccountCodeActions(viewsets.GenericViewSet):
    @extend_schema(responses=AccountCodesSerializer)
    @action(detail=True)
    def accounts(self, request: Request, pk: str) -> Response:
        """The journal's accounts, and the company's codes for them."""
        return Response(_described(self.get_object()))

    @extend_schema(request={"application/json": NewAccountCodesSerializer}, responses=AccountCodesSerializer)
    @accounts.mapping.put
    def save_accounts(self, request: Request, pk: str) -> Response:
        """Replace all the codes. No close becomes stale, and a signed one keeps the codes that it was signed with."""
        opening, given = self.get_object(), validated(NewAccountCodesSerializer, request)
        username = request.user.get_username()
        saved = services.save_codes(opening, given["default"], given["portfolios"], username, given["seen"])
        return Response(_described(saved))


def _described(opening: Opening) -> Any:
    names = {"accounts": {name: account_label(name) for name in ACCOUNTS}}
    about = {"known_portfolios": services.portfolios_of(opening), "version": services.version_of(opening)}
    return AccountCodesSerializer(services.codes_of(opening).to_json() | names | about).data
