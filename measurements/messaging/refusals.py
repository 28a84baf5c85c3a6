"""What a mail server's refusal is about. Only the address or the size is a reason to give a mail up."""

import re
import smtplib

from accounts.mail.faults import reply_in

# RFC 3463. 5.1.7 and 5.1.8 are about the sender's address.
_ENHANCED_CODE = re.compile(r"\b[45]\.\d{1,3}\.\d{1,3}\b")
_OF_THE_ADDRESS = re.compile(r"5\.1\.(?:[0-46]|10)|5\.2\.[12]")
_OF_THE_SIZE = re.compile(r"5\.2\.3|5\.3\.4")
_OF_THE_ACCOUNT = re.compile(
    r"relay|quota|limit|sender|from|auth|login|block|spam|polic|denied|permi|too many", re.IGNORECASE
)


def is_final(error: Exception) -> bool:
    if not isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPResponseException):
        return True  # an address that cannot be written
    is_of_recipient = isinstance(error, smtplib.SMTPRecipientsRefused)
    code, words = reply_in(error)
    if code < 500:
        return False
    if (enhanced := _ENHANCED_CODE.search(words)) and enhanced[0] != "5.0.0":
        names_the_address = (
            is_of_recipient and _OF_THE_ADDRESS.fullmatch(enhanced[0]) and "sender" not in words.lower()
        )
        return bool(names_the_address or _OF_THE_SIZE.fullmatch(enhanced[0]))
    if code == 552:
        return is_of_recipient or not re.search("quota|daily", words, re.IGNORECASE)
    return is_of_recipient and code in (501, 550, 551, 553) and not _OF_THE_ACCOUNT.search(words)
