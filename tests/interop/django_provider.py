"""django-oauth-toolkit as its manual sets it up for OpenID Connect, with one person and two clients.

Usage: django_provider.py <folder for its database> <hub's origin>. It prints its issuer once it listens.
"""

import socketserver
import sys
from wsgiref import simple_server

import django
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from jwcrypto import jwk

folder, hub = sys.argv[1:]
LOGIN_PAGE = '<form method="post">{% csrf_token %}{{ form }}<button>Log in</button></form>'

settings.configure(
    SECRET_KEY=folder,
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    STATIC_URL="/static/",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/db"}},
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions", "oauth2_provider"],
    # Those of `django-admin startproject`. The first sends Cross-Origin-Opener-Policy: same-origin.
    MIDDLEWARE=[
        "django.middleware.security.SecurityMiddleware",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.middleware.clickjacking.XFrameOptionsMiddleware",
    ],
    TEMPLATES=[{
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "OPTIONS": {"loaders": [
            ("django.template.loaders.locmem.Loader", {"registration/login.html": LOGIN_PAGE}),
            "django.template.loaders.app_directories.Loader",
        ]},
    }],
    OAUTH2_PROVIDER={
        "OIDC_ENABLED": True,
        "OIDC_RSA_PRIVATE_KEY": jwk.JWK.generate(kty="RSA", size=2048).export_to_pem(True, None).decode(),
        "SCOPES": {"openid": "OpenID Connect", "email": "Your address", "profile": "Your name"},
        "OAUTH2_VALIDATOR_CLASS": f"{__name__}.Claims",
    },
)
django.setup()

# These can be imported only once Django is set up.
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.urls import include, path
from oauth2_provider.models import Application
from oauth2_provider.oauth2_validators import OAuth2Validator


class Claims(OAuth2Validator):
    def get_additional_claims(self, request):
        return {"email": request.user.email, "email_verified": True, "name": request.user.get_full_name()}


class Server(socketserver.ThreadingMixIn, simple_server.WSGIServer):
    daemon_threads = True


class Quiet(simple_server.WSGIRequestHandler):
    def log_message(self, *_):
        pass


urlpatterns = [path("o/", include("oauth2_provider.urls")), path("accounts/login/", LoginView.as_view())]
server = simple_server.make_server("127.0.0.1", 0, get_wsgi_application(), Server, Quiet)
call_command("migrate", verbosity=0)
User.objects.create_user("zoe", "zoe@example.net", "a password", first_name="Zoë", last_name="李")
for client_type in ["public", "confidential"]:
    Application.objects.create(
        name="Attribute Hub",
        client_id=client_type,
        client_type=client_type,
        client_secret="a secret: +/",
        algorithm="RS256",
        authorization_grant_type="authorization-code",
        redirect_uris=f"{hub}/callback/127.0.0.1-{server.server_port}-o",
    )
print(f"http://127.0.0.1:{server.server_port}/o", flush=True)
server.serve_forever()
