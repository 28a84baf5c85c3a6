from django import template

from measurements.clock import check_time

register = template.Library()
register.filter(check_time)
