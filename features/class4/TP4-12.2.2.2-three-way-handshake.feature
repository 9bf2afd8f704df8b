@class4 @shall
Feature: TP4-12.2.2.2 Connection establishment in class 4
  A connection is established by three TPDUs. A duplicate CR gets the CC again until that is acknowledged, and is then
  ignored. A duplicate CC is only acknowledged, and one for a frozen reference gets a DR.

  @initiator
  Scenario Outline: The IUT answers a CC with <fields>
    Otherwise the stack does not complete the three-way exchange.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a CC with <fields>
    Then the IUT sends an AK or a DT or an ED or a DR within A

    Examples:
      | id | fields   |
      | 1  | credit 8 |
      | 2  | credit 0 |

  @id-3 @responder
  Scenario: The responder waits for the third TPDU
    Otherwise the stack takes a connection as open before its CC is acknowledged.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    Then the user is not told that the connection is open
    When the user tries to send "a"
    Then the IUT sends no DT
    When the tester sends an AK
    Then the user is told that the connection is open

  @id-4 @two-copies @responder
  Scenario: A duplicate CR gets the CC again
    Otherwise the stack does not repeat its CC for a duplicate CR.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends a CR
    Then the IUT sends a repeated CC with SRC-REF own within A
    When the tester sends an AK
    Then the user is told that the connection is open

  @id-5 @responder
  Scenario: A duplicate CR on an open connection is ignored
    Otherwise the stack acts on a duplicate CR.

    Given the IUT has accepted a connection
    And the tester sends a DT with data "a"
    And the user is given "a"
    When the tester sends a CR
    Then the IUT sends no CC or DR or ER
    When the tester sends a DT with data "on"
    Then the user is given "on"
    And the user is told that the connection is open

  @id-6 @initiator
  Scenario: A duplicate CC is acknowledged, and no more
    Otherwise the stack does not acknowledge a duplicate CC, or acts on it.

    Given the IUT has initiated a connection
    And the tester transfers "a"
    And the user is given "a"
    When the tester sends a CC
    Then the IUT sends an AK within A
    And the IUT sends no DR or ER
    When the tester sends a DT with data "on"
    Then the user is given "on"
    And the user is told that the connection is open

  @id-7 @initiator
  Scenario: A duplicate CC does not reopen the window
    Otherwise the stack takes the credit of a duplicate CC.

    Given the IUT has initiated a connection
    And the user sends "a"
    And the tester acknowledges all that comes, with credit 0
    When the user sends "b"
    And the tester sends a CC
    Then the IUT sends no DT
    When the tester acknowledges all that comes
    Then the tester has received all that the user sent

  @id-8 @initiator
  Scenario: A CC for a frozen reference gets a DR
    Otherwise the stack does not refuse a CC for a released connection.

    Given the IUT has initiated a connection
    And the tester sends a DR
    And the IUT sends a DC
    When the tester sends a CC
    Then the IUT sends a DR

  Scenario Outline: A duplicate DR gets the DC again, on a connection that it <opened>
    Otherwise the stack does not answer a DR for a released connection.

    Given the IUT has <opened> a connection
    And the tester sends a DR
    And the IUT sends a DC
    When the tester sends a DR
    Then the IUT sends a DC
    And the user is told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  @initiator
  Scenario Outline: <tpdu> does not confirm a CR
    Otherwise the stack takes a connection as open with no CC.

    Given the user connects
    And the IUT sends a CR
    When the tester sends <tpdu>
    Then the user is not told that the connection is open

    Examples:
      | id | tpdu  |
      | 11 | an AK |
      | 12 | a DT  |

  @id-13 @responder
  Scenario: A duplicate CR is not the third TPDU
    Otherwise the stack takes a duplicate CR as the acknowledgement of its CC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends a CR
    Then the user is not told that the connection is open
