from rest_framework import generics, serializers

from accounts.access import user_of
from accounts.models import Membership, User


class MembershipSerializer(serializers.ModelSerializer):
    class Meta:
        model = Membership
        fields = ["site", "role"]


class MeSerializer(serializers.ModelSerializer):
    memberships = MembershipSerializer(many=True, read_only=True)

    class Meta:
        model = User
        fields = ["id", "username", "email", "global_role", "memberships"]


class MeView(generics.RetrieveAPIView):
    """The user whom the token belongs to, with their roles."""

    serializer_class = MeSerializer

    def get_object(self) -> User:
        return user_of(self.request)
