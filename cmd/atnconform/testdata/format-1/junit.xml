<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="ATN conformance test report (partial run)" tests="2" failures="1" errors="0" skipped="1">
  <testsuite name="5.5.2.6.4.2 T1 stays backed off after an invalid sample" tests="1" failures="1" errors="0" skipped="0">
    <properties>
      <property name="Stack" value="atnconform reference stack (no-karn), version 1"></property>
      <property name="Text judged" value="The ATN Panel&#39;s draft of SARPs 5.5.2.6 (Dynamic Local Retransmission Timer adaptation), 5.5.2.2.13 and APRL entry ATN6. Published editions may number and word the provisions otherwise."></property>
      <property name="Table 5.5-1" value="Recalled from ICAO Doc 9705 and not checked against it; the draft that is judged cites Table 5.5-1 without giving it."></property>
      <property name="Tool" value="atnconform v0.1.0"></property>
      <property name="Suite digest" value="7a692cfebc285288ce8e2ae34757f6b2607beeaa3eeee96b896392de0488dc31"></property>
      <property name="IUT" value="reference:no-karn"></property>
      <property name="Adapter" value="atnconform reference stack (no-karn)"></property>
      <property name="Seed" value="1"></property>
      <property name="Clock" value="virtual"></property>
      <property name="Link" value="the adapter&#39;s stream"></property>
      <property name="Extent" value="partial run"></property>
      <property name="Selection" value="5.5.2.6.4.2/6"></property>
      <property name="Duration" value="323 s on the stack&#39;s clock"></property>
      <property name="Command" value="atnconform run --iut reference:no-karn --clause 5.5.2.6.4.2/6"></property>
    </properties>
    <testcase name="5.5.2.6.4.2/6 T1 stays backed off when a DT that was resent once is acknowledged, on a connection that the IUT opened" classname="5.5.2.6.4.2 T1 stays backed off after an invalid sample" time="0">
      <failure message="fail: the probe, after a timeout of 34.215 s: expected 68.43 s, which the back-off left on a twin, seen 34.215 s" type="fail">FAIL  the probe, after a timeout of 34.215 s&#xA;      Expected:  68.43 s, which the back-off left on a twin&#xA;      Seen:      34.215 s&#xA;      Tolerance: ±0.004 s&#xA;      Frames:    20, 21, 23, 24, 33, 34&#xA;Rerun: atnconform run --iut reference:no-karn --clause 5.5.2.6.4.2/6&#xA;Diagnosis: drops the back-off on the acknowledgement of a resent TPDU&#xA;</failure>
    </testcase>
    <system-out>The run was narrowed to 5.5.2.6.4.2/6, so it cannot pass ATN6.</system-out>
  </testsuite>
  <testsuite name="Extent of this run" tests="1" failures="0" errors="0" skipped="1">
    <properties>
      <property name="Stack" value="atnconform reference stack (no-karn), version 1"></property>
      <property name="Text judged" value="The ATN Panel&#39;s draft of SARPs 5.5.2.6 (Dynamic Local Retransmission Timer adaptation), 5.5.2.2.13 and APRL entry ATN6. Published editions may number and word the provisions otherwise."></property>
      <property name="Table 5.5-1" value="Recalled from ICAO Doc 9705 and not checked against it; the draft that is judged cites Table 5.5-1 without giving it."></property>
      <property name="Tool" value="atnconform v0.1.0"></property>
      <property name="Suite digest" value="7a692cfebc285288ce8e2ae34757f6b2607beeaa3eeee96b896392de0488dc31"></property>
      <property name="IUT" value="reference:no-karn"></property>
      <property name="Adapter" value="atnconform reference stack (no-karn)"></property>
      <property name="Seed" value="1"></property>
      <property name="Clock" value="virtual"></property>
      <property name="Link" value="the adapter&#39;s stream"></property>
      <property name="Extent" value="partial run"></property>
      <property name="Selection" value="5.5.2.6.4.2/6"></property>
      <property name="Duration" value="323 s on the stack&#39;s clock"></property>
      <property name="Command" value="atnconform run --iut reference:no-karn --clause 5.5.2.6.4.2/6"></property>
    </properties>
    <testcase name="Every clause is tested, in the stack&#39;s own time" classname="Extent of this run" time="0">
      <skipped message="inconclusive: partial run"></skipped>
    </testcase>
    <system-out>The run was narrowed to 5.5.2.6.4.2/6, so it cannot pass ATN6.</system-out>
  </testsuite>
</testsuites>
