@class4 @shall
Feature: TP4-6.5.4 Connection establishment
  The responder selects a class, a TPDU size and options that the CR allows, by tables 3 and 4. A CC that selects
  anything else is a protocol error. A reference is neither zero nor in use.

  @responder
  Scenario Outline: The IUT accepts a CR with <fields>
    Otherwise the stack does not answer a valid CR with a valid CC.

    When the user listens
    And the tester sends a CR with <fields>
    Then the IUT sends a CC
    And the CC of the IUT selects only what the CR allows
    When the tester sends an AK
    Then the user is told that the connection is open

    Examples:
      | id | fields                                                                                    |
      | 1  | normal formats                                                                            |
      | 2  | extended formats                                                                          |
      | 3  | non-use of checksum                                                                       |
      | 4  | no expedited data                                                                         |
      | 5  | size 128                                                                                  |
      | 6  | size 8192                                                                                 |
      | 7  | credit 0                                                                                  |
      | 8  | credit 15                                                                                 |
      | 9  | length 32                                                                                 |
      | 10 | parameter C4=01, parameter 87=0003, parameter C7=20                                       |
      | 11 | parameter 89=000400000000000400000000, parameter 88=FFFFFFFFFFFFFFFF, parameter 86=010107 |
      | 42 | parameter C6=0D, no parameter C6                                                          |
      | 43 | parameter F2=0044AA20                                                                     |
      | 44 | length 32, 128 octets in all                                                              |

  @id-12 @responder
  Scenario: The IUT answers a CR without selectors
    Otherwise the stack neither accepts nor refuses a CR without selectors.

    When the user listens
    And the tester sends a CR with no parameter C1, no parameter C2
    Then the IUT sends a CC or a DR or an ER

  @responder
  Scenario Outline: The IUT does not raise class <class> to 4
    Otherwise the stack selects a class that table 3 does not allow.

    When the user listens
    And the tester sends a CR with class <class>
    Then the IUT sends no CC with class 4

    Examples:
      | id | class |
      | 13 | 0     |
      | 14 | 1     |
      | 15 | 2     |
      | 16 | 3     |

  @initiator
  Scenario Outline: The IUT accepts a CC with <fields>
    Otherwise the stack does not accept a valid CC.

    When the user connects
    Then the IUT sends a CR with class 4, the user's selectors
    When the tester sends a CC with <fields>
    Then the user is told that the connection is open

    Examples:
      | id | fields                                            |
      | 17 | normal formats                                    |
      | 18 | no expedited data                                 |
      | 19 | size 128                                          |
      | 20 | credit 0                                          |
      | 21 | length 32                                         |
      | 22 | no parameter C1, no parameter C2, no parameter 85 |

  @initiator
  Scenario Outline: The IUT does not accept a CC with <selection>
    Otherwise the stack accepts a CC that selects what it did not propose.

    Given the user connects
    And the IUT sends a CR
    Then provided that the IUT has sent a CR with <proposal>
    When the tester sends a CC with <selection>
    Then the user is not told that the connection is open

    Examples:
      | id | proposal          | selection           |
      | 23 | size below 8192   | size 8192           |
      | 24 | normal formats    | extended formats    |
      | 25 | use of checksum   | non-use of checksum |
      | 26 | no expedited data | expedited data      |
      | 27 | no parameter C7   | class 3             |
      | 28 | no parameter C7   | class 0             |
      | 29 | class 4           | SRC-REF 0           |

  @initiator
  Scenario Outline: The IUT drops <option> if the CC does not select that
    Otherwise the stack uses an option that the CC has not selected.

    Given the user connects
    And the IUT sends a CR
    Then provided that the IUT has sent a CR with <option>
    When the tester sends a CC
    And the user sends "a"
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent
    And each TPDU of the IUT has the checksum that applies
    When the tester sends a DT with data "on"
    Then the user is given "on"

    Examples:
      | id | option              |
      | 30 | extended formats    |
      | 31 | non-use of checksum |
      | 32 | the ATN checksum    |

  Scenario Outline: The IUT sends no ED unless that was agreed, on a connection that it <opened>
    Otherwise the stack sends expedited data that was not agreed.

    Given the IUT has <opened> a connection with no expedited data
    When the user tries to expedite "a"
    Then the IUT sends no ED

    @responder
    Examples:
      | id | opened   |
      | 33 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 34 | initiated |

  Scenario Outline: The IUT takes no ED unless that was agreed, on a connection that it <opened>
    Otherwise the stack accepts expedited data that was not agreed.

    Given the IUT has <opened> a connection with no expedited data
    When the tester sends an ED
    Then the user is given nothing
    And the IUT sends no EA

    @responder
    Examples:
      | id | opened   |
      | 35 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 36 | initiated |

  @id-37 @two-connections @responder
  Scenario: Two connections have different references
    Otherwise the stack gives two connections one reference.

    Given the IUT has accepted a connection
    When the user listens
    And the tester sends a CR
    Then the IUT sends a CC
    And the reference of the IUT is neither zero nor in use

  @id-38 @two-connections @initiator
  Scenario: Two CRs have different references
    Otherwise the stack gives two connections one reference.

    Given the IUT has initiated a connection
    When the user connects
    Then the IUT sends a CR
    And the reference of the IUT is neither zero nor in use

  @two-connections
  Scenario Outline: A connection keeps its terms beside one with <terms>, on a connection that it <opened>
    Otherwise the stack applies the terms of its latest connection to the others.

    Given the IUT has <opened> a connection with size 128
    And the IUT has <opened> another connection with <terms>
    When the tester turns to the first connection
    And the user sends 1 TSDU of 400 octets
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent
    And each DT of the IUT fits the agreed size
    And each TPDU of the IUT has the checksum that applies
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | terms               |
      | 45 | accepted | size 256            |
      | 46 | accepted | extended formats    |
      | 47 | accepted | non-use of checksum |

    @initiator
    Examples:
      | id | opened    | terms               |
      | 48 | initiated | size 256            |
      | 49 | initiated | extended formats    |
      | 50 | initiated | non-use of checksum |

  @responder
  Scenario Outline: The IUT keeps to its answer to a CR with <fields>
    Otherwise the stack does not use the terms that its CC has selected, whether it agreed or declined.

    Given the user listens
    And the tester sends a CR with <fields>
    And the IUT sends a CC
    And the tester sends an AK
    When the tester sends a DT with the agreed size
    Then the user has been given all that the tester sent
    When the user sends 1 TSDU of 1100 octets
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent
    And each DT of the IUT fits the agreed size
    And each TPDU of the IUT has the checksum that applies

    Examples:
      | id | fields                                              |
      | 51 | extended formats                                    |
      | 52 | non-use of checksum                                 |
      | 53 | the ATN checksum                                    |
      | 54 | extended formats, non-use of checksum, size 128     |
      | 55 | extended formats, the ATN checksum, size 128        |
      | 56 | no expedited data                                   |
      | 57 | credit 1                                            |
      | 58 | length 32                                           |
      | 59 | parameter C4=01, parameter 87=0003, parameter C7=20 |
      | 60 | parameter C6=0D, no parameter C6                    |

  @initiator
  Scenario Outline: The IUT keeps to a CC with <fields>
    Otherwise the stack does not use the terms that the CC has selected.

    Given the IUT has initiated a connection with <fields>
    When the tester sends a DT with the agreed size
    Then the user has been given all that the tester sent
    When the user sends 1 TSDU of 1100 octets
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent
    And each DT of the IUT fits the agreed size
    And each TPDU of the IUT has the checksum that applies

    Examples:
      | id | fields                                          |
      | 61 | extended formats, non-use of checksum, size 128 |
      | 62 | extended formats, the ATN checksum, size 128    |
      | 63 | no expedited data                               |
      | 64 | credit 1                                        |
      | 65 | length 32                                       |
      | 66 | no parameter C1, no parameter C2                |

  @expedited
  Scenario Outline: Expedited data flows both ways with <checksum>, on a connection that it <opened>
    Otherwise the stack does not apply the agreed checksum to EDs and EAs.

    Given the IUT has <opened> a connection with expedited data, <checksum>
    When the tester sends an ED with data "a"
    Then the IUT sends an EA with number 0
    And the user is given expedited "a"
    When the user expedites "b"
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent
    And each TPDU of the IUT has the checksum that applies

    @responder
    Examples:
      | id | opened   | checksum            |
      | 67 | accepted | non-use of checksum |
      | 68 | accepted | the ATN checksum    |

    @initiator
    Examples:
      | id | opened    | checksum            |
      | 69 | initiated | non-use of checksum |
      | 70 | initiated | the ATN checksum    |

  @id-71 @responder
  Scenario: The IUT neither sends nor takes an ED after it has declined expedited data
    Otherwise the stack goes by the proposal of the CR, and not by its own CC.

    Given the user listens
    And the tester sends a CR with expedited data
    And the IUT sends a CC
    Then provided that the IUT has sent a CC with no expedited data
    When the tester sends an AK
    And the user tries to expedite "a"
    Then the IUT sends no ED
    When the tester sends an ED
    Then the user is given nothing
    And the IUT sends no EA

  @id-39 @last
  Scenario: At all times, the reference of the IUT is neither zero nor in use
    Then in every trial, the reference of the IUT is neither zero nor in use

  @id-40 @last @responder
  Scenario: At all times, the CC of the IUT selects only what the CR allows
    Then in every trial, the CC of the IUT selects only what the CR allows

  @id-41 @last @expedited
  Scenario: At all times, the IUT sends EDs only where they were agreed
    Then in every trial, the IUT sends EDs only where they were agreed
