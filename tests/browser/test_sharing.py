"""Links, embedding, and files in and out."""

import io
import re
import secrets
from html import unescape

import pytest
import segno
from PIL import Image
from playwright.sync_api import expect

from tasep_core import Parameters, Settings, load_settings
from tasep_core.theory import mean_field_profile

PARTICLE_BLUE = (0x1F, 0x7F, 0xCC, 255)


def test_the_address_holds_the_page_through_a_reload_and_share_repeats_it(visit):
    lab = visit("?fbclid=x&utm_source=y")
    expect(lab.page.locator("#notice")).to_be_hidden()
    lab.type("beta", "0.031")
    lab.type("M", "2")
    lab.page.get_by_label("Speed", exact=True).press("ArrowLeft")
    lab.page.get_by_label("site equations", exact=True).first.check()
    # Panel passes a tick on 50 ms late, and Bokeh logs an error if the new tab's checkbox changes before it is drawn.
    lab.wait_for(lambda: "sites" in lab.page.url)
    lab.tab("Theory")
    lab.wait_for(lambda: all(part in lab.page.url for part in ("speed=2000&", "M=2", "sites", "tab=theory")))
    seed, address = lab.field("seed").input_value(), lab.page.url
    lab.page.reload()
    lab.wait_until_running()
    assert [lab.field(name).input_value() for name in ("beta", "M", "seed")] == ["0.031", "2", seed]
    expect(lab.page.locator(".control-speed")).to_contain_text("2,000×")
    expect(lab.page.get_by_role("tab", name="Theory")).to_have_attribute("aria-selected", "true")
    expect(lab.page.get_by_label("site equations", exact=True).last).to_be_checked()

    lab.click("Dark", "Share")
    expect(lab.page.get_by_label("Link", exact=True)).to_have_value(address)
    code = segno.make(address, error="l", micro=False).svg_data_uri(scale=4, border=4, light="#fff", omitsize=True)
    expect(lab.page.get_by_alt_text("QR code")).to_have_attribute("src", code)
    for option in ("Open in presenter mode", "Keep this theme"):
        lab.page.get_by_label(option).check()
    expect(lab.page.get_by_label("Link", exact=True)).to_have_value(re.compile("presenter=1&theme=dark"))
    other = visit("?" + lab.page.get_by_label("Link", exact=True).input_value().partition("?")[2])
    for mode in ("Presenter", "Dark"):
        expect(other.button(mode)).to_have_attribute("aria-pressed", "true")


@pytest.mark.smoke
def test_the_embed_code_gives_just_its_parts_and_fills_the_frame(visit):
    lab = visit("?beta=0.03")
    lab.click("Share")
    lab.page.get_by_text("Embed in a slide").click()
    code = lab.page.get_by_label("Embed code").input_value()
    assert 'width="900" height="560"' in code
    query = unescape(re.search(r'src="[^?]*(\?[^"]*)"', code)[1])
    assert "embed=1&show=lattice,profile&controls=beta" in query

    slide = visit(query, wait=False, viewport={"width": 900, "height": 560})
    slide.wait_until_drawn("profile", "mean_field", mean_field_profile(Parameters(beta=0.03)))
    expect(slide.page.get_by_role("figure")).to_have_count(1)
    expect(slide.page.get_by_role("slider")).to_have_count(1)
    expect(slide.page.get_by_role("tab")).to_have_count(0)
    for part in (slide.page.locator("#lattice"), slide.card("Density profile"), slide.page.get_by_role("slider")):
        expect(part).to_be_in_viewport(ratio=1)
    assert slide.page.evaluate("document.documentElement.scrollHeight") == 560
    assert slide.card("Density profile").bounding_box()["height"] > 350
    slide.type("beta", "0.04")
    slide.wait_until_drawn("profile", "mean_field", mean_field_profile(Parameters(beta=0.04)))


def test_a_paused_embed_has_its_buttons_and_an_old_browser_gets_a_message(visit):
    slide = visit("?embed=1&lesson=tour", wait=False)
    slide.click("Step")
    expect(slide.page.locator(".event")).to_have_text(re.compile("entered|refuelled"))
    slide.page.add_init_script("delete HTMLElement.prototype.showPopover")
    slide.page.reload(wait_until="commit")
    expect(slide.page.get_by_role("status")).to_contain_text("This browser is too old")


def test_pictures_are_saved_and_settings_load_again(visit):
    lab = visit("?beta=0.02&V0=inf&seed=9&start=full")
    lab.wait_for(lambda: len(lab.drawn("profile", "long_run")))
    for buttons in (["Save as an image: Density profile"], ["Download", "The plots on screen (PNG)"]):
        image = Image.open(io.BytesIO(lab.download(*buttons).read_bytes()))
        assert PARTICLE_BLUE in {colour for _, colour in image.getcolors(10**6)}
    saved = lab.download("Download", "Settings (JSON)")
    assert load_settings(saved) == Settings(Parameters(beta=0.02, V0=float("inf")), 9, "full")

    lab.type("V0", "3")
    lab.type("seed", "1")
    lab.load(saved.read_text().encode("utf-16"))
    expect(lab.field("V0")).to_have_value("∞")
    expect(lab.field("seed")).to_have_value("9")
    for content, message in (
        (b'{"parameters": {"beta": 1, "gama": 1}}', "Unknown key 'gama'"),
        (b" " * 20_000_000, "files of up to 4 MiB"),
    ):
        lab.load(content)
        expect(lab.page.locator("#notice")).to_contain_text(message)
        expect(lab.field("beta")).to_have_value("0.02")


def test_a_clip_shows_the_lattice_moving(visit):
    lab = visit()
    lab.wait_for(lambda: len(lab.drawn("profile", "long_run")))
    with lab.page.expect_download(timeout=90_000) as download:
        lab.click("Download", "Lattice and profile (video)")
        expect(lab.page.locator("#notice")).to_contain_text("Recording")
        lab.page.wait_for_timeout(3000)
        lab.tab("Learn")  # the last picture stays
    video = download.value.path().read_bytes()
    strips = lab.page.evaluate(
        """async (bytes) => {
            const video = Object.assign(document.createElement("video"), { muted: true })
            video.src = URL.createObjectURL(new Blob([new Uint8Array(bytes)]))
            const pen = Object.assign(document.createElement("canvas"), { width: 960, height: 30 }).getContext("2d")
            const strips = []
            video.requestVideoFrameCallback(function note() {
                pen.drawImage(video, 0, 0)
                const reds = [...pen.getImageData(10, 20, 940, 1).data].filter((_, i) => i % 4 === 0)
                strips.push(reds.map((red) => Number(red < 128)))
                video.requestVideoFrameCallback(note)
            })
            await video.play()
            await new Promise((done) => video.addEventListener("ended", done))
            return strips
        }""",
        list(video),
    )
    assert len({tuple(strip) for strip in strips}) >= 5
    assert all(sum(strip[:60]) / 60 < sum(strip[-400:]) / 400 for strip in strips), "sparse before the wall"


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
