from xfads.provenance.hashing import plugin_hash

CODE = 'class A:\n    message = "Out of memory."\n'


def test_a_plugins_strings_count_and_its_comments_do_not(tmp_path):
    def of(text):
        (tmp_path / "a.py").write_text(text)
        return plugin_hash(tmp_path / "a.py")

    assert of(f'"""Why."""\n{CODE}# a comment') == of(CODE) != of(CODE.replace("memory", "room"))
