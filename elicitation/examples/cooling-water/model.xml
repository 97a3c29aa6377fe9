<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented example. The plant and all its numbers are made up: do not use them in a real assessment. -->
<opsa-mef>
  <label>Loss of cooling water to a batch reactor (invented)</label>

  <define-initiating-event name="LossOfCooling" event-tree="Response">
    <label>The main cooling water is lost</label>
  </define-initiating-event>

  <define-event-tree name="Response">
    <define-functional-event name="Detection">
      <label>The high temperature is detected</label>
    </define-functional-event>
    <define-functional-event name="Standby">
      <label>Standby cooling takes over</label>
    </define-functional-event>
    <define-functional-event name="Quench">
      <label>The batch is quenched</label>
    </define-functional-event>
    <define-sequence name="Cooled">
      <label>Cooling is restored</label>
    </define-sequence>
    <define-sequence name="BatchLost">
      <label>The batch is quenched and lost</label>
    </define-sequence>
    <define-sequence name="Runaway">
      <label>The reaction runs away after both defences fail</label>
    </define-sequence>
    <define-sequence name="Undetected">
      <label>The reaction runs away unnoticed</label>
    </define-sequence>
    <initial-state>
      <fork functional-event="Detection">
        <path state="works">
          <collect-formula><not><gate name="NoDetection"/></not></collect-formula>
          <fork functional-event="Standby">
            <path state="works">
              <collect-formula><not><gate name="NoStandby"/></not></collect-formula>
              <sequence name="Cooled"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="NoStandby"/></collect-formula>
              <fork functional-event="Quench">
                <path state="works">
                  <collect-formula><not><gate name="NoQuench"/></not></collect-formula>
                  <sequence name="BatchLost"/>
                </path>
                <path state="fails">
                  <collect-formula><gate name="NoQuench"/></collect-formula>
                  <sequence name="Runaway"/>
                </path>
              </fork>
            </path>
          </fork>
        </path>
        <path state="fails">
          <collect-formula><gate name="NoDetection"/></collect-formula>
          <sequence name="Undetected"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-fault-tree name="DetectionSystem">
    <define-gate name="NoDetection">
      <label>The high temperature is not detected</label>
      <or>
        <gate name="SensorsFail"/>
        <basic-event name="TripLogic"/>
      </or>
    </define-gate>
    <define-gate name="SensorsFail">
      <label>Two of the three sensors fail</label>
      <atleast min="2">
        <basic-event name="SensorA"/>
        <basic-event name="SensorB"/>
        <basic-event name="SensorC"/>
      </atleast>
    </define-gate>
  </define-fault-tree>

  <define-fault-tree name="StandbySystem">
    <define-gate name="NoStandby">
      <label>Standby cooling fails</label>
      <or>
        <gate name="PumpsFail"/>
        <gate name="NoPower"/>
        <basic-event name="Strainer"/>
      </or>
    </define-gate>
    <define-gate name="PumpsFail">
      <label>Both standby pumps fail</label>
      <and>
        <basic-event name="PumpA"/>
        <basic-event name="PumpB"/>
      </and>
    </define-gate>
    <define-gate name="NoPower">
      <label>There is no electric power</label>
      <and>
        <basic-event name="Grid"/>
        <basic-event name="Diesel"/>
      </and>
    </define-gate>
    <define-CCF-group name="Pumps" model="beta-factor">
      <label>A standby pump fails to start</label>
      <members>
        <basic-event name="PumpA"/>
        <basic-event name="PumpB"/>
      </members>
      <distribution>
        <lognormal-deviate><float value="0.02"/><float value="3"/><float value="0.95"/></lognormal-deviate>
      </distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>

  <define-fault-tree name="QuenchSystem">
    <define-gate name="NoQuench">
      <label>The batch is not quenched</label>
      <or>
        <basic-event name="QuenchValve"/>
        <gate name="NotOpened"/>
      </or>
    </define-gate>
    <define-gate name="NotOpened">
      <label>Neither the actuator nor the operator opens the quench valve</label>
      <and>
        <gate name="NoActuation"/>
        <basic-event name="Operator"/>
      </and>
    </define-gate>
    <define-gate name="NoActuation">
      <label>The actuator does not move</label>
      <or>
        <gate name="NoPower"/>
        <basic-event name="Actuator"/>
      </or>
    </define-gate>
  </define-fault-tree>

  <model-data>
    <define-parameter name="SensorRate" unit="hours-1">
      <label>Failure rate of a temperature sensor, per hour</label>
      <lognormal-deviate><float value="2e-6"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="SensorA">
      <label>Temperature sensor A has failed</label>
      <exponential><parameter name="SensorRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="SensorB">
      <label>Temperature sensor B has failed</label>
      <exponential><parameter name="SensorRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="SensorC">
      <label>Temperature sensor C has failed</label>
      <exponential><parameter name="SensorRate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="TripLogic">
      <label>The trip logic fails on demand</label>
      <lognormal-deviate><float value="1e-4"/><float value="5"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
    <define-basic-event name="Strainer">
      <label>The standby intake strainer is blocked</label>
      <lognormal-deviate><float value="0.003"/><float value="5"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
    <define-basic-event name="Grid">
      <label>Grid power is lost along with the cooling</label>
      <float value="0.1"/>
    </define-basic-event>
    <define-basic-event name="Diesel">
      <label>The diesel generator fails to start</label>
      <lognormal-deviate><float value="0.03"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
    <define-basic-event name="QuenchValve">
      <label>The quench valve sticks shut</label>
      <lognormal-deviate><float value="0.004"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
    <define-basic-event name="Actuator">
      <label>The actuator of the quench valve fails</label>
      <lognormal-deviate><float value="0.01"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
    <define-basic-event name="Operator">
      <label>The operator does not open the quench valve in time</label>
      <beta-deviate><float value="2"/><float value="18"/></beta-deviate>
    </define-basic-event>
  </model-data>
</opsa-mef>
