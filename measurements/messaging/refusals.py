"""What a mail server's refusal is about. Only the address or the size is a reason to give a mail up."""

import re
import smtplib
from typing import NamedTuple

# RFC 3463. 5.1.7 and 5.1.8 are about the sender's address.
_ENHANCED_CODE = re.compile(r"\b[45]\.\d{1,3}\.\d{1,3}\b")
_OF_THE_ADDRESS = re.compile(r"5\.1\.(?:[0-46]|10)|5\.2\.[12]")
_OF_THE_SIZE = re.compile(r"5\.2\.3|5\.3\.4")
_OF_THE_ACCOUNT = re.compile(
    r"relay|quota|limit|sender|from|auth|login|block|spam|polic|denied|permi|too many", re.IGNORECASE
)


class Refusal(NamedTuple):
    text: str
    is_final: bool


def refusal_in(error: Exception) -> Refusal:
    answer: bytes | str
    if is_of_recipient := isinstance(error, smtplib.SMTPRecipientsRefused):
        code, answer = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPResponseException):
        code, answer = error.smtp_code, error.smtp_error
    else:  # an address that cannot be written
        return Refusal(str(error), is_final=True)
    words = answer.decode(errors="replace") if isinstance(answer, bytes) else answer
    if code < 500:
        is_final = False
    elif (enhanced := _ENHANCED_CODE.search(words)) and enhanced[0] != "5.0.0":
        names_the_address = (
            is_of_recipient and _OF_THE_ADDRESS.fullmatch(enhanced[0]) and "sender" not in words.lower()
        )
        is_final = bool(names_the_address or _OF_THE_SIZE.fullmatch(enhanced[0]))
    elif code == 552:
        is_final = is_of_recipient or not re.search("quota|daily", words, re.IGNORECASE)
    else:
        is_final = is_of_recipient and code in (501, 550, 551, 553) and not _OF_THE_ACCOUNT.search(words)
    return Refusal(f"{code} {words}", is_final)
