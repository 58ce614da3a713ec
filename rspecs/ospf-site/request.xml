<?xml version="1.0" encoding="UTF-8"?>
<!-- A web server behind an OSPF router. It needs egress, and a Debian or Ubuntu image:
     slicectl submit rspecs/ospf-site/request.xml with this folder as its repository. -->
<rspec xmlns="http://www.geni.net/resources/rspec/3" xmlns:slicectl="urn:slicectl:rspec:1"
       xmlns:emulab="http://www.protogeni.net/resources/rspec/ext/emulab/1" type="request">
  <emulab:routing_style style="none"/>
  <node client_id="client">
    <slicectl:size cores="1" memory="512MiB" storage="1GiB"/>
    <interface client_id="client:eth1"><ip address="10.0.1.2" netmask="255.255.255.0"/></interface>
    <services><execute shell="sh" command="sudo sh /local/repository/start.sh"/></services>
  </node>
  <node client_id="router">
    <slicectl:size cores="1" memory="512MiB" storage="1GiB"/>
    <interface client_id="router:eth1"><ip address="10.0.1.1" netmask="255.255.255.0"/></interface>
    <interface client_id="router:eth2"><ip address="10.0.2.1" netmask="255.255.255.0"/></interface>
    <services><execute shell="sh" command="sudo sh /local/repository/start.sh"/></services>
  </node>
  <node client_id="server">
    <slicectl:size cores="1" memory="512MiB" storage="1GiB"/>
    <slicectl:publish port="80"/>
    <interface client_id="server:eth1"><ip address="10.0.2.2" netmask="255.255.255.0"/></interface>
    <services><execute shell="sh" command="sudo sh /local/repository/start.sh nginx-light"/></services>
  </node>
  <link client_id="west"><interface_ref client_id="client:eth1"/><interface_ref client_id="router:eth1"/></link>
  <link client_id="east"><interface_ref client_id="router:eth2"/><interface_ref client_id="server:eth1"/></link>
</rspec>
