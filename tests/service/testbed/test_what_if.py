from tests.support.files import RING, request

WIDE = request({"x": "h1", "y": "h3"}, [("x", "y", 90_000)])


def test_the_history_is_replayed_with_a_host_removed_a_link_added_or_another_policy(cli):
    def turned(*change):
        answer = cli.json("what-if", *change)
        assert (answer["requests"], answer["really_accepted"], answer["as_it_is"]["accepted"]) == (4, 3, 3)
        return [[each["name"] for each in answer[key]] for key in ("gained", "lost")]

    cli("inventory", "import", RING)
    assert "no history" in cli("what-if", "--without", "h2", status=2).err
    cli.submit("first", WIDE)
    cli.submit("second", WIDE)
    cli.submit("third", WIDE, status=3)
    cli.submit("misspelt", request({"x": "h9"}), status=3)
    cli("delete", "first")
    cli.submit("fourth", WIDE)
    before = cli.json("events")
    assert turned("--add-link", "h1,h3,100Mbps") == [["third"], []]
    assert turned("--without", "h2") == [[], ["second"]]
    assert turned("--config", cli.file("embedding: {max_stretch: 2}", "other.yaml")) == [[], ["second"]]
    assert 'It would shut out "first", "second" and "fourth"' in cli("what-if", "--without", "h1").out
    assert "two different hosts" in cli("what-if", "--add-link", "h1,h1,1", status=2).err
    assert cli.json("events") == before
