import pytest
from structlog.testing import capture_logs

from agent.live.config import AgentConfig, read_config
from protocol.errors import BadInput
from tests.samples import FIELD, needs_field_data


def read(tmp_path, text):
    (tmp_path / "agent.conf").write_bytes(text.encode("latin-1"))
    return read_config(tmp_path / "agent.conf")


def test_a_properties_file_is_read_as_java_reads_it(tmp_path):
    text = (
        "#host=old\r\n! note\\\nhost : here\nport 6501\t\nagent=J\\u00f6 é\npassword=a\\=b\\\n  c\n"
    )
    assert read(tmp_path, text) == AgentConfig("here", 6501, "Jö é", "a=bc")


def test_an_empty_value_is_missing(tmp_path):
    assert read(tmp_path, "agent=me\npassword=\nexitAfterGames=3") == AgentConfig(
        user="me", games=3
    )


def test_a_port_that_is_no_number_names_its_line(tmp_path):
    with pytest.raises(BadInput, match='line 2: port is "65OO", which is not a number'):
        read(tmp_path, "host=here\nport=65OO")


def test_agentwares_http_connection_is_chosen_by_its_class(tmp_path):
    assert read(tmp_path, "host=here\nconnection=se.sics.tac.aw.TACHttpConnection").http
    assert not read(tmp_path, "host=here\nconnection=se.sics.tac.aw.TACReader").http


def test_an_aw_conf_says_that_the_game_is_scm_and_its_errors_use_its_own_keys(tmp_path):
    text = "serverHost = here\r\nserverPort=6503\r\nagentName=me\r\nagentPassword=x\r\nautojoin=2"
    assert read(tmp_path, text) == AgentConfig("here", 6503, "me", "x", 2, game="scm")
    with pytest.raises(BadInput, match='line 2: serverPort is "65O3"'):
        read(tmp_path, text.replace("6503", "65O3"))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("agent=ada  # comment", "agent has a comment"),
        ("agentName=ada #mine", "agentName has a comment"),
        ("password=hunter2 // secret", "password has a comment"),
        ("password= # hunter2", "password has a comment"),
        ('password="hunter2"', "password has a comment or quotes"),
        ("connection=127.0.0.1:16700", "connection must name .* `host` and `port`"),
        ("connection=http://there:8080", "connection must name"),
        ("connection=tac.example.org", "connection must name"),
    ],
)
def test_a_value_that_can_be_read_in_two_ways_is_refused(tmp_path, line, cause):
    with pytest.raises(BadInput, match=f"line 2: {cause}") as refusal:
        read(tmp_path, f"host=here\n{line}")
    assert "hunter2" not in str(refusal.value)


def test_signs_that_belong_to_a_value_are_kept(tmp_path):
    assert read(tmp_path, "agent=Team #1\npassword=#a \\# b\\") == AgentConfig(
        user="Team #1", password="#a # b"
    )


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("prot=6501", 'line 2: its key is not read. Did you mean "port"?'),
        ("host=there", "line 2: host is given again"),
    ],
)
def test_a_mistyped_or_repeated_key_gets_a_warning(tmp_path, line, warning):
    with capture_logs() as logs:
        read(tmp_path, f"host=here\n{line}\nagentimpl=my.Agent\nlogPrefix=aw\ngameType=tac")
    [entry] = logs
    assert warning in entry["event"]


def test_the_password_is_never_shown(tmp_path):
    assert "hunter2" not in repr(read(tmp_path, "password=hunter2"))


@needs_field_data
def test_real_peoples_files_are_read():
    configs = {path.stem: read_config(path) for path in (FIELD / "conf").glob("*.conf")}
    for name, config in configs.items():
        assert str(config.port).encode() in (FIELD / f"conf/{name}.conf").read_bytes()
        assert config.host == config.host.strip() and config.user == config.user.strip()
    assert configs["crlf"].games == 3 and configs["empty-password"].password is None
    assert " " in configs["space-in-name"].user and configs["other-port"].port != 6500
