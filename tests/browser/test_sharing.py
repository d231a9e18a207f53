import io
import secrets

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tasep_app.session.exports import qr_code
from tasep_core import Parameters, Settings, __version__, load_settings


def test_the_address_holds_the_settings_through_a_reload(visit):
    lab = visit()
    lab.type("beta", "0.031")
    lab.type("M", "2")
    lab.page.get_by_label("Speed", exact=True).press("ArrowLeft")
    lab.wait_for(lambda: "speed=2000&" in lab.page.url and "M=2" in lab.page.url)
    seed, address = lab.field("seed").input_value(), lab.page.url
    lab.page.reload()
    lab.wait_until_running()
    assert [lab.field(name).input_value() for name in ("beta", "M", "seed")] == ["0.031", "2", seed]
    expect(lab.page.locator("[data-text=speed]")).to_have_text("2,000×")
    lab.click("Share")
    expect(lab.page.get_by_label("Link", exact=True)).to_have_value(address)
    expect(lab.page.get_by_alt_text("QR code")).to_have_attribute("src", qr_code(address))


def test_exports_name_their_origin_and_settings_load_again(visit):
    lab = visit("?beta=0.02&V0=inf&seed=9&start=full")
    lab.wait_for(lambda: lab.time > 2000)
    for name in ("Profile (CSV)", "Time series (CSV)"):
        table = pd.read_csv(lab.download("Download", name))
        assert table[["beta", "seed", "tasep_lab_version"]].iloc[-1].tolist() == [0.02, 9, __version__]
    image = Image.open(io.BytesIO(lab.download("Save as an image: Density profile").read_bytes()))
    assert (0x1F, 0x7F, 0xCC, 255) in {colour for _, colour in image.getcolors(10**6)}
    saved = lab.download("Download", "Settings (JSON)")
    assert load_settings(saved) == Settings(Parameters(beta=0.02, V0=float("inf")), 9, "full")

    other = visit()
    other.load(saved.read_text().encode("utf-16"))
    expect(other.field("V0")).to_have_value("∞")
    expect(other.field("seed")).to_have_value("9")
    for content, message in (
        (b'{"parameters": {"beta": 1, "gama": 1}}', "Unknown key 'gama'"),
        (b" " * 5_000_000, "64 KiB"),
    ):
        other.load(content)
        expect(other.page.locator("#notice")).to_contain_text(message)
        expect(other.field("beta")).to_have_value("0.02")


@pytest.mark.parametrize(
    ("query", "notice", "beta"),
    [
        ("?BETA=0,03&N=<img src=x onerror=alert(1)>&x=%ff", "got '<img src=x onerror=alert(1)>'", "0.03"),
        pytest.param(f"?beta={secrets.token_urlsafe(30_000)}", "at most 2000 characters", "0.05", id="oversized"),
    ],
)
def test_a_bad_link_opens_a_working_page_with_a_notice(visit, query, notice, beta):
    lab = visit(query)
    expect(lab.page.locator("#notice")).to_contain_text(notice)
    expect(lab.field("beta")).to_have_value(beta)
