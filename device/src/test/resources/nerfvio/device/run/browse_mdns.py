"""Browses for pages and brokers with python-zeroconf, and prints each one that comes or goes.

It also opens each page by its announced name. With an argument, it also claims that host name.
"""

import http.client
import json
import select
import sys

from zeroconf import DNSAddress, DNSOutgoing, ServiceBrowser, ServiceStateChange, Zeroconf

AUTHORITATIVE_RESPONSE, A, UNIQUE_IN = 0x8400, 1, 0x8001
RIVAL_ADDRESS = bytes([127, 0, 0, 2])


def status_of(address, port, host):
    page = http.client.HTTPConnection(address, port)
    page.request("GET", "/", headers={"Host": f"{host}:{port}"})
    return page.getresponse().status


def report(zeroconf, service_type, name, state_change):
    line = {"kind": "gone", "name": name}
    if state_change is not ServiceStateChange.Removed:
        info = zeroconf.get_service_info(service_type, name, 30_000)
        address, host = info.parsed_addresses()[0], info.server.rstrip(".")
        line.update(kind=service_type, host=host, address=address, port=info.port)
        line["text"] = {key.decode(): value.decode() for key, value in info.properties.items()}
        if "http" in service_type:
            line["status"] = status_of(address, info.port, host)
            line["status_of_other"] = status_of(address, info.port, "other.local")
    print(json.dumps(line), flush=True)


responder = Zeroconf(interfaces=["127.0.0.1"])
KINDS = ["_http._tcp.local.", "_mqtt._tcp.local.", "_secure-mqtt._tcp.local."]
ServiceBrowser(responder, KINDS, handlers=[report])
print(json.dumps({"kind": "ready"}), flush=True)
# This zeroconf does not answer a probe for a host's name, so the rival keeps stating its address.
while not select.select([sys.stdin], [], [], 0.1)[0]:
    for taken in sys.argv[1:]:
        claim = DNSOutgoing(AUTHORITATIVE_RESPONSE)
        claim.add_answer_at_time(DNSAddress(f"{taken}.", A, UNIQUE_IN, 120, RIVAL_ADDRESS), 0)
        responder.send(claim)
