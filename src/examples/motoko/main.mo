// A backend that registers its users' verified email from sender_info.
// The network has checked the bundle's signature. Everything else is checked here.

import Array "mo:core/Array";
import Blob "mo:core/Blob";
import Map "mo:core/Map";
import Nat64 "mo:core/Nat64";
import Principal "mo:core/Principal";
import Queue "mo:core/Queue";
import Random "mo:core/Random";
import Set "mo:core/Set";
import Text "mo:core/Text";
import Time "mo:core/Time";
import Prim "mo:⛔";

persistent actor class Backend(config : { hub : Principal; origin : Text }) {
  type Value = { #Nat : Nat; #Int : Int; #Blob : Blob; #Text : Text; #Array : [Value]; #Map : [(Text, Value)] };
  type Result<T> = { #Ok : T; #Err : { code : Text; message : Text } };
  type User = { email : ?Text; name : ?Text; signed_at : Nat64 };

  transient let MAX_AGE = 5 * 60 * 1_000_000_000;
  // A flood of calls can push out a nonce that is in use. That user then signs in again.
  transient let MAX_NONCES = 10_000;

  let users = Map.empty<Principal, User>();
  let issued = Queue.empty<Blob>();
  let unused = Set.empty<Blob>();

  public func nonce() : async Result<Blob> {
    let nonce = await Random.blob();
    issued.pushBack(nonce);
    unused.add(nonce);
    if (issued.size() > MAX_NONCES) ignore do ? { unused.remove(issued.popFront()!) };
    #Ok nonce;
  };

  public shared ({ caller }) func register() : async Result<User> {
    if (Prim.callerInfoSigner<system>() != config.hub.toBlob()) return refuse("WrongSigner");
    let ?#Map bundle : ?Value = from_candid (Prim.callerInfoData<system>()) else return refuse("Malformed");

    if (text(bundle, "implicit:origin") != ?config.origin) return refuse("WrongOrigin");
    let ?#Nat signedAt = get(bundle, "implicit:issued_at_timestamp_ns") else return refuse("Malformed");
    if (Time.now() > signedAt + MAX_AGE) return refuse("TooOld");
    let ?email = attribute(bundle, "verified_email") else return refuse("MissingAttribute");
    let ?#Blob nonce = get(bundle, "implicit:nonce") else return refuse("Malformed");
    if (not unused.delete(nonce)) return refuse("WrongNonce");

    let user = { email = ?email; name = attribute(bundle, "name"); signed_at = Nat64.fromNat(signedAt) };
    users.add(caller, user);
    #Ok user;
  };

  public query ({ caller }) func greet() : async Text {
    switch (users.get(caller)) {
      case (?{ email = ?email; name = ?name }) "Hello, " # name # "! Your verified email is " # email # ".";
      case (?{ email = ?email }) "Hello! Your verified email is " # email # ".";
      case _ "Hello! You have not shared a verified email.";
    };
  };

  public query ({ caller }) func get_user() : async ?User { users.get(caller) };

  // Exact keys only: anybody can run an issuer, and so get an "issuer:<their own>:verified_email".
  func attribute(bundle : [(Text, Value)], name : Text) : ?Text {
    switch (text(bundle, name)) {
      case null text(bundle, "openid:https://accounts.google.com:" # name);
      case found found;
    };
  };

  func text(bundle : [(Text, Value)], key : Text) : ?Text {
    let ?#Text text = get(bundle, key) else return null;
    ?text;
  };

  func get(bundle : [(Text, Value)], key : Text) : ?Value {
    do ? { bundle.find(func entry = entry.0 == key)!.1 };
  };

  func refuse(code : Text) : Result<None> {
    let message = switch code {
      case "WrongSigner" "The call carries no attributes from the hub.";
      case "WrongOrigin" "The attributes were shared with another app.";
      case "TooOld" "The attributes are too old. Sign in again.";
      case "MissingAttribute" "This app needs a verified email.";
      case "WrongNonce" "The nonce is not from this app, or has been used. Sign in again.";
      case _ "The attributes cannot be read.";
    };
    #Err { code; message };
  };
};
